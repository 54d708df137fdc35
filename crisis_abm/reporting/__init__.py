"""What the figures, the HTML pages and the dashboard share: colours, styles and templates."""
