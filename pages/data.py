from gwdash.ui.data.page import render
from gwdash.ui.shell import page

page("data", render)
