<?xml version="1.0"?>
<!DOCTYPE speakerarray SYSTEM "array.dtd">
<speakerarray>
  <segment id="1" numspeak="5" startx="-0.4" starty="2" startz="1.5" endx="0.4" endy="2" endz="1.5" normalx="0" normaly="-1" normalz="0"/>
</speakerarray>
