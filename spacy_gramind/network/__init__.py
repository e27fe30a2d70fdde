"""The layers of the network and its optimizer. They know no grammar."""
