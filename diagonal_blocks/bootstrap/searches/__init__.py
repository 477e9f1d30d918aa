"""Questions that take one solve or many."""
