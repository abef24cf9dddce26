from gwdash.ui.briefing.page import render
from gwdash.ui.shell import page

page("briefing", render)
