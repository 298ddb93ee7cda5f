<asdf>
  <header><name>Test room</name></header>
  <reproduction_setup>
    <loudspeaker weight="0.5" delay="0.002"><position x="2" y="1"/><orientation azimuth="180"/></loudspeaker>
    <skip number="2"/>
    <linear_array number="3">
      <first><position x="2" y="0.5"/><orientation azimuth="180"/></first>
      <second><position x="2" y="0"/></second>
    </linear_array>
    <circular_array number="3">
      <center><position x="1" y="-1"/></center>
      <first><position x="2" y="-1"/><orientation azimuth="180"/></first>
      <last><angle azimuth="-90"/></last>
    </circular_array>
    <loudspeaker model="subwoofer"><position x="2.5" y="0"/><orientation azimuth="180"/></loudspeaker>
  </reproduction_setup>
</asdf>
