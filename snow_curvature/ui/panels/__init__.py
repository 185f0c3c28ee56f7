"""The sidebar tab and its sub-panels."""
