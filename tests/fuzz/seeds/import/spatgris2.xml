<SpeakerSetup Name="Studio" Dimension="3" SpatMode="0">
  <Ring>
    <Speaker Azimuth="0" Zenith="0" Radius="1" OutputPatch="1" DirectOut="0"/>
    <Speaker Azimuth="270" Zenith="0" Radius="1" OutputPatch="2" Gain="-6.0206" HighPassCutoff="80"/>
    <Speaker Azimuth="180" Zenith="0" Radius="1" OutputPatch="3"/>
    <Speaker Azimuth="90" Zenith="0" Radius="1" OutputPatch="4"/>
    <Speaker Azimuth="0" Zenith="0" Radius="1.5" OutputPatch="8" DirectOut="1"/>
    <Speaker Azimuth="0" Zenith="90" Radius="1" OutputPatch="7"/>
  </Ring>
  <triplet id1="1" id2="2" id3="7"/>
</SpeakerSetup>
