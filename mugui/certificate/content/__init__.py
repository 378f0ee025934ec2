"""What a certificate says, in no file format."""
