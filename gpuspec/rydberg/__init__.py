"""Rydberg series and their continuation: quantum defects, phase shifts and pp-RPA."""
