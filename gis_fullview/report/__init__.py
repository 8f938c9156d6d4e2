"""What people read: sentences, figures and the HTML report."""
