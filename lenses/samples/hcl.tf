# One web server.
variable "region" {
  type    = string
  default = "eu-north-1" # the nearest
}

resource "aws_instance" "web" {
  ami           = var.image
  instance_type = "t3.small"
  ports         = [80, 443]

  # The bill is split by these.
  tags = {
    Name = "web-${var.region}"
    Team = "shop"
  }

  user_data = <<-EOT
    #!/bin/sh
    systemctl start shop
  EOT

  lifecycle {
    prevent_destroy = true
  }
}
