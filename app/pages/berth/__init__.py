"""The berth page. Each module holds one part of it, with that part's callbacks."""
