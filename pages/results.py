from gwdash.ui.results.page import render
from gwdash.ui.shell import page

page("results", render)
