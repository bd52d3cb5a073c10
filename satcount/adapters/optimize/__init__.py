"""The problems of `optimize`, each as a space to search."""
