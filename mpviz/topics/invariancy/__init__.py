"""invariancy"""
