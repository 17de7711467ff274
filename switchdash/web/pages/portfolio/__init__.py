"""The page that ranks all the buildings."""
