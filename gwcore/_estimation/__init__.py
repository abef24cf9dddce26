"""The weighted regression at each place, for a given bandwidth."""
