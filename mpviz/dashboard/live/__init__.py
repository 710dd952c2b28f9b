"""What follows the point, stated once so that both Python and the browser can work it out."""
