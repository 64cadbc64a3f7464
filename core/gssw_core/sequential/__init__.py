"""Any group sequential test, given its information levels. Nothing here knows of clusters."""
