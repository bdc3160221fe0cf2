"""`report.html`. Python gathers the data within fixed budgets, and the page's scripts draw it with Plotly."""
