"""What people read: sentences, figures, the schedule and the HTML report."""
