<?xml version="1.0"?>
<asdf>
  <scene_setup>
    <volume>0</volume>
    <reference>
      <position x="0" y="0"/>
      <orientation azimuth="90"/>
    </reference>
    <source name="s1" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-2.17485" y="2.14657"/>
      <orientation azimuth="-44.625"/>
    </source>
    <source name="s2" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="4.78605" y="0.443756"/>
      <orientation azimuth="185.297"/>
    </source>
    <source name="s3" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="6.17389" y="-2.2096"/>
      <orientation azimuth="160.308"/>
    </source>
    <source name="s4" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.613371" y="-0.725065"/>
      <orientation azimuth="130.23"/>
    </source>
    <source name="s5" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="3.89818" y="3.84492"/>
      <orientation azimuth="224.606"/>
    </source>
    <source name="s6" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-4.39401" y="5.73669"/>
      <orientation azimuth="-52.5497"/>
    </source>
    <source name="s7" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-0.665564" y="4.34256"/>
      <orientation azimuth="-81.2864"/>
    </source>
    <source name="s8" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-1.62169" y="-0.0192505"/>
      <orientation azimuth="0.680115"/>
    </source>
    <source name="s9" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-2.24304" y="2.43576"/>
      <orientation azimuth="-47.3587"/>
    </source>
    <source name="s10" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="4.69438" y="-1.8939"/>
      <orientation azimuth="158.029"/>
    </source>
    <source name="s11" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="5.52359" y="-3.98804"/>
      <orientation azimuth="144.171"/>
    </source>
    <source name="s12" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-0.511524" y="-0.883229"/>
      <orientation azimuth="59.9226"/>
    </source>
    <source name="s13" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="4.95639" y="2.87678"/>
      <orientation azimuth="210.132"/>
    </source>
    <source name="s14" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-1.82832" y="7.25473"/>
      <orientation azimuth="-75.855"/>
    </source>
    <source name="s15" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.224119" y="4.6433"/>
      <orientation azimuth="267.237"/>
    </source>
    <source name="s16" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-1.34971" y="1.02162"/>
      <orientation azimuth="-37.1227"/>
    </source>
    <source name="s17" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-2.16756" y="2.83244"/>
      <orientation azimuth="-52.5746"/>
    </source>
    <source name="s18" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="3.52018" y="-3.98543"/>
      <orientation azimuth="131.453"/>
    </source>
    <source name="s19" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="4.32727" y="-5.58883"/>
      <orientation azimuth="127.75"/>
    </source>
    <source name="s20" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-1.08915" y="0.073345"/>
      <orientation azimuth="-3.85256"/>
    </source>
    <source name="s21" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="5.77732" y="1.56755"/>
      <orientation azimuth="195.18"/>
    </source>
    <source name="s22" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-2.73055" y="-1.57723"/>
      <orientation azimuth="30.0117"/>
    </source>
    <source name="s23" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="1.28042" y="4.73405"/>
      <orientation azimuth="254.865"/>
    </source>
    <source name="s24" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-0.50098" y="1.69107"/>
      <orientation azimuth="-73.498"/>
    </source>
    <source name="s25" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-1.92404" y="3.30249"/>
      <orientation azimuth="-59.7748"/>
    </source>
    <source name="s26" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="1.48686" y="-5.37088"/>
      <orientation azimuth="105.474"/>
    </source>
    <source name="s27" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="2.63347" y="-6.83384"/>
      <orientation azimuth="111.075"/>
    </source>
    <source name="s28" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-0.540558" y="1.02926"/>
      <orientation azimuth="-62.2919"/>
    </source>
    <source name="s29" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="6.24161" y="-0.0205904"/>
      <orientation azimuth="179.811"/>
    </source>
    <source name="s30" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-3.38779" y="0.377723"/>
      <orientation azimuth="-6.36194"/>
    </source>
    <source name="s31" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="2.44352" y="4.54428"/>
      <orientation azimuth="241.732"/>
    </source>
    <source name="s32" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.585536" y="1.73872"/>
      <orientation azimuth="251.388"/>
    </source>
    <source name="s33" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-1.48869" y="3.79606"/>
      <orientation azimuth="-68.5865"/>
    </source>
    <source name="s34" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-1.01069" y="-5.74003"/>
      <orientation azimuth="80.0139"/>
    </source>
    <source name="s35" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.551277" y="-7.55906"/>
      <orientation azimuth="94.1712"/>
    </source>
    <source name="s36" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.546851" y="1.10569"/>
      <orientation azimuth="243.684"/>
    </source>
    <source name="s37" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="6.24766" y="-1.78293"/>
      <orientation azimuth="164.073"/>
    </source>
    <source name="s38" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-2.7879" y="2.37784"/>
      <orientation azimuth="-40.4614"/>
    </source>
    <source name="s39" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="3.62716" y="4.02072"/>
      <orientation azimuth="227.946"/>
    </source>
    <source name="s40" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="1.51394" y="1.15732"/>
      <orientation azimuth="217.396"/>
    </source>
    <source name="s41" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-0.847198" y="4.24934"/>
      <orientation azimuth="-78.7247"/>
    </source>
    <source name="s42" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-3.4889" y="-4.98396"/>
      <orientation azimuth="55.007"/>
    </source>
    <source name="s43" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-2.2391" y="2.35687"/>
      <orientation azimuth="-46.4678"/>
    </source>
    <source name="s44" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="1.26921" y="0.301299"/>
      <orientation azimuth="193.354"/>
    </source>
    <source name="s45" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="5.72689" y="-3.5776"/>
      <orientation azimuth="148.007"/>
    </source>
    <source name="s46" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-1.16357" y="3.74297"/>
      <orientation azimuth="-72.7313"/>
    </source>
    <source name="s47" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="4.72338" y="3.13749"/>
      <orientation azimuth="213.594"/>
    </source>
    <source name="s48" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="1.97075" y="0.151754"/>
      <orientation azimuth="184.403"/>
    </source>
    <source name="s49" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-0.00257756" y="4.58841"/>
      <orientation azimuth="-89.9678"/>
    </source>
    <source name="s50" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-5.46774" y="-3.20772"/>
      <orientation azimuth="30.3986"/>
    </source>
    <source name="s51" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-2.19956" y="2.73065"/>
      <orientation azimuth="-51.1482"/>
    </source>
    <source name="s52" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="1.14227" y="-0.766197"/>
      <orientation azimuth="146.148"/>
    </source>
    <source name="s53" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="4.65734" y="-5.23648"/>
      <orientation azimuth="131.65"/>
    </source>
    <source name="s54" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.97518" y="4.05962"/>
      <orientation azimuth="256.493"/>
    </source>
    <source name="s55" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="5.61143" y="1.90479"/>
      <orientation azimuth="198.75"/>
    </source>
    <source name="s56" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-0.742641" y="0.219132"/>
      <orientation azimuth="-16.4398"/>
    </source>
    <source name="s57" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="1.01875" y="4.7355"/>
      <orientation azimuth="257.859"/>
    </source>
    <source name="s58" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-6.55679" y="-0.705621"/>
      <orientation azimuth="6.14234"/>
    </source>
    <source name="s59" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-1.99803" y="3.18731"/>
      <orientation azimuth="-57.9176"/>
    </source>
    <source name="s60" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.290937" y="-1.41683"/>
      <orientation azimuth="101.604"/>
    </source>
    <source name="s61" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="3.07337" y="-6.58113"/>
      <orientation azimuth="115.032"/>
    </source>
    <source name="s62" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="3.02434" y="3.23775"/>
      <orientation azimuth="226.952"/>
    </source>
    <source name="s63" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="6.16998" y="0.374584"/>
      <orientation azimuth="183.474"/>
    </source>
    <source name="s64" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.301791" y="0.789539"/>
      <orientation azimuth="249.081"/>
    </source>
  </scene_setup>
</asdf>
