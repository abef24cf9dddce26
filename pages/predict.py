from gwdash.ui.predict.page import render
from gwdash.ui.shell import page

page("predict", render)
