"""The dashboard's routes. Start it with `gwdash serve`, or with `streamlit run app.py` in a checkout."""

from gwdash.ui.shell import route

route()
