<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <attributes><attribute name="symrel-logic" value="failure"/><attribute name="symrel-time" value="symbolic"/></attributes>
  <define-fault-tree name="system">
    <define-gate name="_gate_6"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><gate name="_gate"/><gate name="_gate_5"/></or></define-gate>
    <define-gate name="_gate_5"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><and><basic-event name="C"/><basic-event name="D"/></and></define-gate>
    <define-gate name="_gate"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><and><basic-event name="A"/><basic-event name="B"/></and></define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="A"><exponential><float value="0.001"/><system-mission-time/></exponential></define-basic-event>
    <define-basic-event name="B"><exponential><div><float value="1.0"/><float value="300.0"/></div><system-mission-time/></exponential></define-basic-event>
    <define-basic-event name="C"><Weibull><float value="500.0"/><float value="2.0"/><float value="10.0"/><system-mission-time/></Weibull></define-basic-event>
    <define-basic-event name="D"><GLM><float value="0.0"/><float value="0.002"/><float value="0.05"/><system-mission-time/></GLM></define-basic-event>
  </model-data>
</opsa-mef>
