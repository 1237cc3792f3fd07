<?xml version="1.0" encoding="UTF-8"?>
<project name="shop">
  <version>1.4</version>
  <dependencies>
    <!-- Reads the price lists. -->
    <dependency scope="compile">
      <name>tables</name>
      <version>2.0</version>
    </dependency>
    <dependency scope="test">
      <name>checks &amp; mocks</name>
      <version>5.1</version>
    </dependency>
  </dependencies>
</project>
