"""The data behind the charts. Plotly draws them in the browser, from static/js/."""
