"""The state of each part of the page, and the commands that its forms stand for. They compute nothing."""
