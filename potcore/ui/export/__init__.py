"""A page as one HTML file that needs no server, and all pages as a static site.

The page's own script runs with no browser, and what it draws is recorded. In the file, the app's own boards play it.
"""
