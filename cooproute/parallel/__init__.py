"""The cooperative parallel scheme of Groër (2008, chapter 4), for any family of problems."""
