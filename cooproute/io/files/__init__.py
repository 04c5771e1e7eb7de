"""Opens, decodes and saves files, independently of what they describe."""
