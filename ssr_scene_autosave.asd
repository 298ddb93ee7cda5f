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
      <position x="2.66615" y="-1.49312"/>
      <orientation azimuth="150.75"/>
    </source>
    <source name="s2" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-2.32382" y="-4.2075"/>
      <orientation azimuth="61.0879"/>
    </source>
    <source name="s3" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="2.09655" y="6.21319"/>
      <orientation azimuth="251.354"/>
    </source>
    <source name="s4" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.710283" y="0.630429"/>
      <orientation azimuth="221.591"/>
    </source>
    <source name="s5" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-4.9062" y="2.43071"/>
      <orientation azimuth="-26.3555"/>
    </source>
    <source name="s6" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="5.12475" y="5.0945"/>
      <orientation azimuth="224.83"/>
    </source>
    <source name="s7" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-2.54442" y="-3.58145"/>
      <orientation azimuth="54.6083"/>
    </source>
    <source name="s8" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-1.60814" y="0.210061"/>
      <orientation azimuth="-7.44202"/>
    </source>
    <source name="s9" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="2.25589" y="-2.42386"/>
      <orientation azimuth="132.944"/>
    </source>
    <source name="s10" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-3.87276" y="-3.25971"/>
      <orientation azimuth="40.0874"/>
    </source>
    <source name="s11" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="4.21285" y="5.3541"/>
      <orientation azimuth="231.803"/>
    </source>
    <source name="s12" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.985946" y="0.263936"/>
      <orientation azimuth="194.987"/>
    </source>
    <source name="s13" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-4.00317" y="4.10076"/>
      <orientation azimuth="-45.6899"/>
    </source>
    <source name="s14" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="6.81625" y="3.08424"/>
      <orientation azimuth="204.346"/>
    </source>
    <source name="s15" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-3.77684" y="-2.71035"/>
      <orientation azimuth="35.6641"/>
    </source>
    <source name="s16" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-1.46871" y="0.841623"/>
      <orientation azimuth="-29.8143"/>
    </source>
    <source name="s17" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="1.49691" y="-3.23732"/>
      <orientation azimuth="114.815"/>
    </source>
    <source name="s18" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-5.02238" y="-1.74672"/>
      <orientation azimuth="19.1771"/>
    </source>
    <source name="s19" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="5.98014" y="3.76805"/>
      <orientation azimuth="212.215"/>
    </source>
    <source name="s20" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="1.0724" y="-0.203944"/>
      <orientation azimuth="169.232"/>
    </source>
    <source name="s21" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-2.52168" y="5.42916"/>
      <orientation azimuth="-65.0865"/>
    </source>
    <source name="s22" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="2.95013" y="1.1137"/>
      <orientation azimuth="200.682"/>
    </source>
    <source name="s23" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-4.69967" y="-1.40135"/>
      <orientation azimuth="16.6035"/>
    </source>
    <source name="s24" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-1.08584" y="1.38984"/>
      <orientation azimuth="-52.0006"/>
    </source>
    <source name="s25" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.427913" y="-3.79806"/>
      <orientation azimuth="96.4282"/>
    </source>
    <source name="s26" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-5.57057" y="0.161001"/>
      <orientation azimuth="-1.6555"/>
    </source>
    <source name="s27" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="7.14749" y="1.59683"/>
      <orientation azimuth="192.594"/>
    </source>
    <source name="s28" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.942598" y="-0.680503"/>
      <orientation azimuth="144.173"/>
    </source>
    <source name="s29" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-0.594161" y="6.2133"/>
      <orientation azimuth="-84.5376"/>
    </source>
    <source name="s30" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="3.40761" y="-0.0894836"/>
      <orientation azimuth="178.496"/>
    </source>
    <source name="s31" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-5.15445" y="0.230122"/>
      <orientation azimuth="-2.5563"/>
    </source>
    <source name="s32" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-0.505005" y="1.7638"/>
      <orientation azimuth="-74.0227"/>
    </source>
    <source name="s33" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-0.859522" y="-3.98591"/>
      <orientation azimuth="77.8311"/>
    </source>
    <source name="s34" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-5.38777" y="2.22294"/>
      <orientation azimuth="-22.4205"/>
    </source>
    <source name="s35" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="7.52172" y="-0.931156"/>
      <orientation azimuth="172.943"/>
    </source>
    <source name="s36" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.610942" y="-1.07161"/>
      <orientation azimuth="119.688"/>
    </source>
    <source name="s37" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="1.57582" y="6.30308"/>
      <orientation azimuth="255.963"/>
    </source>
    <source name="s38" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="3.363" y="-1.4549"/>
      <orientation azimuth="156.606"/>
    </source>
    <source name="s39" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-5.02773" y="2.01107"/>
      <orientation azimuth="-21.8012"/>
    </source>
    <source name="s40" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.195845" y="1.89553"/>
      <orientation azimuth="264.101"/>
    </source>
    <source name="s41" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-2.22767" y="-3.71646"/>
      <orientation azimuth="59.0612"/>
    </source>
    <source name="s42" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-4.44021" y="4.15894"/>
      <orientation azimuth="-43.1266"/>
    </source>
    <source name="s43" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="2.38451" y="-2.20965"/>
      <orientation azimuth="137.18"/>
    </source>
    <source name="s44" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.129217" y="-1.29807"/>
      <orientation azimuth="95.6848"/>
    </source>
    <source name="s45" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="3.73466" y="5.62573"/>
      <orientation azimuth="236.422"/>
    </source>
    <source name="s46" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="2.76939" y="-2.77384"/>
      <orientation azimuth="134.954"/>
    </source>
    <source name="s47" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-4.27177" y="3.7291"/>
      <orientation azimuth="-41.1198"/>
    </source>
    <source name="s48" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.917108" y="1.75094"/>
      <orientation azimuth="242.355"/>
    </source>
    <source name="s49" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-3.50732" y="-2.95841"/>
      <orientation azimuth="40.1475"/>
    </source>
    <source name="s50" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-2.80072" y="5.68696"/>
      <orientation azimuth="-63.7807"/>
    </source>
    <source name="s51" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="1.70636" y="-3.06314"/>
      <orientation azimuth="119.121"/>
    </source>
    <source name="s52" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-0.423024" y="-1.30877"/>
      <orientation azimuth="72.088"/>
    </source>
    <source name="s53" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="5.60841" y="4.20204"/>
      <orientation azimuth="216.842"/>
    </source>
    <source name="s54" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="1.64624" y="-3.83684"/>
      <orientation azimuth="113.222"/>
    </source>
    <source name="s55" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-2.93523" y="5.14789"/>
      <orientation azimuth="-60.3091"/>
    </source>
    <source name="s56" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-0.277846" y="0.722728"/>
      <orientation azimuth="-68.9713"/>
    </source>
    <source name="s57" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-4.51146" y="-1.76341"/>
      <orientation azimuth="21.3492"/>
    </source>
    <source name="s58" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-0.624887" y="6.56498"/>
      <orientation azimuth="-84.5627"/>
    </source>
    <source name="s59" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.723838" y="-3.69149"/>
      <orientation azimuth="101.094"/>
    </source>
    <source name="s60" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-0.966968" y="-1.07565"/>
      <orientation azimuth="48.0457"/>
    </source>
    <source name="s61" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="6.93155" y="2.17038"/>
      <orientation azimuth="197.386"/>
    </source>
    <source name="s62" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.150118" y="-4.42799"/>
      <orientation azimuth="91.9417"/>
    </source>
    <source name="s63" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="-1.09931" y="6.0828"/>
      <orientation azimuth="-79.7559"/>
    </source>
    <source name="s64" model="point" mute="false" volume="0">
      <port>noise:out</port>
      <position x="0.126387" y="0.835749"/>
      <orientation azimuth="261.401"/>
    </source>
  </scene_setup>
</asdf>
