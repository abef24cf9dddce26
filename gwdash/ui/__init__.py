"""The dashboard: its shell, the widgets that pages share, and each page's parts. Nothing else imports Streamlit."""
