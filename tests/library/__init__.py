"""Tests of pivotlib."""
