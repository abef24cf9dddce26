from gwdash.ui.explore.page import render
from gwdash.ui.shell import page

page("explore", render)
