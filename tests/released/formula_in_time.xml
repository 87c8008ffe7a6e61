<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <attributes><attribute name="symrel-logic" value="success"/><attribute name="symrel-time" value="symbolic"/></attributes>
  <define-fault-tree name="system">
    <define-gate name="_gate"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><and><basic-event name="A"/><basic-event name="B"/></and></define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="A"><mul><system-mission-time/><pow><add><float value="1.0"/><system-mission-time/></add><float value="-1.0"/></pow></mul></define-basic-event>
    <define-basic-event name="B"><add><float value="1.0"/><mul><float value="-1.0"/><exp><mul><float value="-1.0"/><pow><system-mission-time/><float value="2.0"/></pow></mul></exp></mul></add></define-basic-event>
  </model-data>
</opsa-mef>
