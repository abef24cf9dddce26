from gwdash.ui.learn.page import render
from gwdash.ui.shell import page

page("learn", render)
