"""Opens, decodes and saves files, whatever they mean."""
