<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <attributes><attribute name="symrel-logic" value="failure"/><attribute name="symrel-approximation" value="rare-event"/><attribute name="symrel-time" value="symbolic"/></attributes>
  <define-fault-tree name="system">
    <define-gate name="_gate_6"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><basic-event name="A"/><gate name="_gate"/><gate name="_gate_5"/></or></define-gate>
    <define-gate name="_gate_5"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><and><basic-event name="A"/><basic-event name="idle"/></and></define-gate>
    <define-gate name="_gate"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><and><basic-event name="B"/><basic-event name="C"/></and></define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="A"><float value="0.1"/></define-basic-event>
    <define-basic-event name="B"><float value="0.2"/></define-basic-event>
    <define-basic-event name="C"><float value="0.3"/></define-basic-event>
    <define-basic-event name="idle"><float value="0.4"/></define-basic-event>
  </model-data>
</opsa-mef>
