<?xml version='1.0'?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- The simulated cluster: one rank to a node, each with a 100 Gbit/s link of 1 microsecond to a
     switch that never blocks. The speed is not used, since time passes by counted work. -->
<platform version="4.1">
  <cluster id="cluster" prefix="node" suffix="" radical="0-4399" speed="1Gf"
           bw="12.5GBps" lat="1us" sharing_policy="SPLITDUPLEX"/>
</platform>
