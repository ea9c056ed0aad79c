"""Global curve fitting: `curve_fit` and its parts."""
