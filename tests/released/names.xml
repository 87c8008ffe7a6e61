<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <attributes><attribute name="symrel-logic" value="failure"/><attribute name="symrel-time" value="symbolic"/></attributes>
  <define-fault-tree name="system">
    <define-gate name="_gate_14"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><gate name="_no_cooling"/><gate name="_gate_11"/><gate name="_gate_13"/></or></define-gate>
    <define-gate name="_gate_13"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><and><gate name="_gate_12"/><basic-event name="spare"/></and></define-gate>
    <define-gate name="_gate_12"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><xor><basic-event name="_1"/><basic-event name="__"/></xor></define-gate>
    <define-gate name="_gate_11"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><and><basic-event name="_R_D_50_"/><gate name="_gate_10"/></and></define-gate>
    <define-gate name="_gate_10"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><not><basic-event name="_x_2_"/></not></define-gate>
    <define-gate name="_no_cooling"><attributes><attribute name="symrel-name" value="no%20cooling"/></attributes><gate name="_gate"/></define-gate>
    <define-gate name="_gate"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><atleast min="2"><basic-event name="_pump_A"/><basic-event name="pump_A"/><basic-event name="valve"/></atleast></define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="_1"><attributes><attribute name="symrel-name" value="1"/></attributes><float value="0.25"/></define-basic-event>
    <define-basic-event name="_R_D_50_"><attributes><attribute name="symrel-name" value="R%26D%2050%25"/></attributes><float value="0.1"/></define-basic-event>
    <define-basic-event name="_pump_A"><attributes><attribute name="symrel-name" value="pump%20A"/></attributes><float value="0.01"/></define-basic-event>
    <define-basic-event name="pump_A"><float value="0.02"/></define-basic-event>
    <define-basic-event name="spare"></define-basic-event>
    <define-basic-event name="valve"><sub><float value="1.0"/><float value="0.97"/></sub></define-basic-event>
    <define-basic-event name="_x_2_"><attributes><attribute name="symrel-name" value="x%5E%7B2%7D"/></attributes><div><float value="1"/><float value="3"/></div></define-basic-event>
    <define-basic-event name="__"><attributes><attribute name="symrel-name" value="%CE%A9"/></attributes><float value="0.2"/></define-basic-event>
  </model-data>
</opsa-mef>
