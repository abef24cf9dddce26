from gwdash.ui.bandwidth.page import render
from gwdash.ui.shell import page

page("bandwidth", render)
