"""The exact distribution of a linearised model: that of a sum of independent terms, without sampling."""
