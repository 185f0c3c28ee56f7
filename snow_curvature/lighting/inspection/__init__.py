"""The figures and colors behind the data views and the plots."""
