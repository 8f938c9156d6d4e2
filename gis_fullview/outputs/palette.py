"""The colours and status names of every map. They stay apart for colour-blind readers."""

STATUS = {
    "covered": ("#0072B2", "Covered"),
    "partial": ("#E69F00", "Seen, but not covered"),
    "unseen": ("#CC79A7", "Not seen"),
    "uncoverable": ("#B4B4B4", "Not seen, and cannot be covered"),
}
KIND = {
    "new": ("#1A1A1A", "New camera"),
    "reaimed": ("#009E73", "Re-aimed camera"),
    "existing": ("#808080", "Existing camera"),
}
# The bands of image quality in each edition of IEC 62676-4, from the best down.
QUALITY = {
    "identify": ("#00662B", "Identify a stranger"),
    "recognise": ("#41AB5D", "Recognise a known person"),
    "observe": ("#A8DB8C", "Observe clothes and actions"),
    "detect": ("#EEF5B0", "Detect a person"),
    "scrutinize": ("#002A12", "Scrutinize"),
    "validate": ("#00481E", "Validate"),
    "characterize": ("#00702F", "Characterize"),
    "perceive": ("#41AB5D", "Perceive"),
    "discern": ("#8FD07F", "Discern"),
    "outline": ("#C9E99B", "Outline"),
    "overview": ("#F3F8BD", "Overview"),
}
VIEW = "#56B4E9"
VIEW_EDGE = "#2A8CC4"
ALERT = "#D55E00"
SIGHT = "#0072B2"
ROUTE = "#8A94A0"
STRETCH = "#004C8C"
MASK = "#5B4B8A"
BUILDING = "#E4E0D8"
WALL = "#A39D90"
POLE = "#7B4FA3"
TRENCH = "#8C510A"
TREE = "#6A9A4B"
CHANGE = {
    "added": ("#009E73", "circle"),
    "removed": (ALERT, "pentagon"),
    "moved": ("#E69F00", "diamond"),
    "replaced": ("#CC79A7", "square"),
    "turned": ("#E69F00", "triangle"),
}
