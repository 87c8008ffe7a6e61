<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <attributes><attribute name="symrel-logic" value="success"/><attribute name="symrel-time" value="symbolic"/></attributes>
  <define-fault-tree name="system">
    <define-gate name="_gate_14"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><gate name="_gate_13"/><gate name="_gate_11"/></or></define-gate>
    <define-gate name="_gate_13"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><and><basic-event name="_1"/><gate name="_gate_12"/></and></define-gate>
    <define-gate name="_gate_12"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><basic-event name="_2"/><gate name="_gate_7"/></or></define-gate>
    <define-gate name="_gate_11"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><gate name="_gate_10"/><gate name="_gate"/></or></define-gate>
    <define-gate name="_gate_10"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><and><basic-event name="_2"/><gate name="_gate_9"/></and></define-gate>
    <define-gate name="_gate_9"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><gate name="_gate_8"/><gate name="_gate"/></or></define-gate>
    <define-gate name="_gate_8"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><and><basic-event name="_3"/><basic-event name="_4"/></and></define-gate>
    <define-gate name="_gate_7"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><or><gate name="_gate_6"/><gate name="_gate"/></or></define-gate>
    <define-gate name="_gate_6"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><and><basic-event name="_3"/><basic-event name="_5"/></and></define-gate>
    <define-gate name="_gate"><attributes><attribute name="symrel-role" value="unnamed"/></attributes><and><basic-event name="_4"/><basic-event name="_5"/></and></define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="_1"><attributes><attribute name="symrel-name" value="1"/></attributes><sub><float value="1.0"/><float value="0.9"/></sub></define-basic-event>
    <define-basic-event name="_2"><attributes><attribute name="symrel-name" value="2"/></attributes><sub><float value="1.0"/><float value="0.8"/></sub></define-basic-event>
    <define-basic-event name="_3"><attributes><attribute name="symrel-name" value="3"/></attributes><sub><float value="1.0"/><float value="0.7"/></sub></define-basic-event>
    <define-basic-event name="_4"><attributes><attribute name="symrel-name" value="4"/></attributes><sub><float value="1.0"/><float value="0.6"/></sub></define-basic-event>
    <define-basic-event name="_5"><attributes><attribute name="symrel-name" value="5"/></attributes><sub><float value="1.0"/><float value="0.5"/></sub></define-basic-event>
  </model-data>
</opsa-mef>
