# Publishes the website to the gh-pages branch. In the repository's settings, point Pages at it.
# Colab opens notebooks from a branch, which is why this does not upload a Pages artifact.
name: Publish the book

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: write

concurrency:
  group: pages
  cancel-in-progress: true

jobs:
  publish:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make book
      - name: Push the site
        run: |
          .venv/bin/pip install ghp-import==2.1.0
          git config user.name "$GITHUB_ACTOR"
          git config user.email "$GITHUB_ACTOR@users.noreply.github.com"
          .venv/bin/ghp-import --no-jekyll --no-history --push --branch gh-pages _build/html
