from gwdash.ui.export.page import render
from gwdash.ui.shell import page

page("export", render)
