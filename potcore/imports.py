"""Heavy libraries are imported on first use, and so possibly by two threads at once."""

import threading

#: Hold this for such an import. Python lets a second thread into a half-loaded package whose modules import each other.
IMPORTING = threading.RLock()
