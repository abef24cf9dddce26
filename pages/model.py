from gwdash.ui.model.page import render
from gwdash.ui.shell import page

page("model", render)
