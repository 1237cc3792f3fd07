# What the shop runs on.
services:
  web:
    image: shop:1.4  # Built on each release
    ports: [80, 443]
    command: |
      migrate
      serve --workers 2
  db:
    # Do not move to 17 before the export is redone.
    image: "postgres:16"
    volumes:
      - name: data
        size: 20
      - name: backups
        size: 100
